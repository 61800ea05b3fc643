"""Paperwork of each market"""

import sqlalchemy as sa
from alembic import op

revision = "0018"
down_revision = "0017"


def upgrade():
    op.create_table(
        "withdrawals",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("shop_id", sa.Integer(), nullable=False),
        sa.Column("uid", sa.String(length=24), nullable=False),
        sa.Column("order_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("email", sa.Text(), nullable=False),
        sa.Column("items", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("closed_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(["order_id"], ["orders.id"], name=op.f("fk_withdrawals_order_id")),
        sa.ForeignKeyConstraint(["shop_id"], ["shops.id"], name=op.f("fk_withdrawals_shop_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_withdrawals")),
        sa.UniqueConstraint("uid", name=op.f("uq_withdrawals_uid")),
    )
    with op.batch_alter_table("withdrawals", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_withdrawals_order_id"), ["order_id"], unique=False)

    with op.batch_alter_table("order_lines", schema=None) as batch_op:
        batch_op.add_column(sa.Column("tax_shares", sa.Text(), nullable=True))

    with op.batch_alter_table("orders", schema=None) as batch_op:
        batch_op.add_column(sa.Column("company", sa.Text(), server_default="", nullable=False))
        batch_op.add_column(sa.Column("tax_number", sa.Text(), server_default="", nullable=False))

    with op.batch_alter_table("plans", schema=None) as batch_op:
        batch_op.add_column(sa.Column("goods_code", sa.Text(), server_default="", nullable=False))

    with op.batch_alter_table("products", schema=None) as batch_op:
        batch_op.add_column(sa.Column("goods_code", sa.Text(), server_default="", nullable=False))

    with op.batch_alter_table("shops", schema=None) as batch_op:
        batch_op.add_column(sa.Column("tax_number", sa.Text(), server_default="", nullable=False))
        batch_op.add_column(
            sa.Column("company_number", sa.Text(), server_default="", nullable=False)
        )
        batch_op.add_column(sa.Column("food_licence", sa.Text(), server_default="", nullable=False))
        batch_op.add_column(sa.Column("goods_code", sa.Text(), server_default="", nullable=False))
        batch_op.add_column(
            sa.Column("on_flat_scheme", sa.Boolean(), server_default=sa.false(), nullable=False)
        )
        batch_op.add_column(sa.Column("terms_page", sa.Text(), server_default="", nullable=False))
        batch_op.add_column(
            sa.Column("pays_returns", sa.Boolean(), server_default=sa.false(), nullable=False)
        )
        batch_op.add_column(
            sa.Column(
                "shipping_follows_goods", sa.Boolean(), server_default=sa.false(), nullable=False
            )
        )
