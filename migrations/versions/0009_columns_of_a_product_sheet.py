"""Columns of a product sheet"""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade():
    with op.batch_alter_table("product_imports", schema=None) as batch_op:
        batch_op.add_column(sa.Column("columns", sa.Text(), nullable=True))
        batch_op.add_column(sa.Column("signature", sa.Text(), nullable=True))
