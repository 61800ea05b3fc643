"""Whether checkout offers an invoice to a business"""

import sqlalchemy as sa
from alembic import op

revision = "0021"
down_revision = "0020"


def upgrade():
    with op.batch_alter_table("shops", schema=None) as batch_op:
        batch_op.add_column(
            sa.Column(
                "invoices_businesses", sa.Boolean(), server_default=sa.false(), nullable=False
            )
        )
