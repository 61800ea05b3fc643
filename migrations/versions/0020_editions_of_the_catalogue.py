"""Editions of the catalogue"""

import sqlalchemy as sa
from alembic import op

revision = "0020"
down_revision = "0019"


def upgrade():
    op.create_table(
        "index_backlog",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("shop_id", sa.Integer(), nullable=False),
        sa.Column("uid", sa.String(length=24), nullable=False),
        sa.Column("product_ids", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["shop_id"], ["shops.id"], name=op.f("fk_index_backlog_shop_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_index_backlog")),
        sa.UniqueConstraint("uid", name=op.f("uq_index_backlog_uid")),
    )
    op.create_table(
        "open_editions",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("shop_id", sa.Integer(), nullable=False),
        sa.Column("number", sa.BigInteger(), nullable=False),
        sa.Column("writer", sa.Text(), nullable=False),
        sa.Column("seen_at", sa.DateTime(), nullable=False),
        sa.Column("edited", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["shop_id"], ["shops.id"], name=op.f("fk_open_editions_shop_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_open_editions")),
        sa.UniqueConstraint("number", name=op.f("uq_open_editions_number")),
        sa.UniqueConstraint("shop_id", name=op.f("uq_open_editions_shop_id")),
    )
    with op.batch_alter_table("categories", schema=None) as batch_op:
        batch_op.add_column(
            sa.Column("edition", sa.BigInteger(), server_default="0", nullable=False)
        )

    with op.batch_alter_table("picture_fetches", schema=None) as batch_op:
        batch_op.add_column(
            sa.Column("edition", sa.BigInteger(), server_default="0", nullable=False)
        )

    with op.batch_alter_table("products", schema=None) as batch_op:
        batch_op.add_column(
            sa.Column("edition", sa.BigInteger(), server_default="0", nullable=False)
        )

    with op.batch_alter_table("variants", schema=None) as batch_op:
        batch_op.add_column(
            sa.Column("edition", sa.BigInteger(), server_default="0", nullable=False)
        )
