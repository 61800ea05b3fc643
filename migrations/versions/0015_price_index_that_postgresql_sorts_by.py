"""Price index that PostgreSQL sorts by"""

from alembic import op

revision = "0015"
down_revision = "0014"


def upgrade():
    with op.batch_alter_table("products", schema=None) as batch_op:
        batch_op.drop_index(batch_op.f("products_by_price"))
        batch_op.create_index(
            "products_by_price", ["shop_id", "listing", "lowest_price", "id"], unique=False
        )
