"""Last check of the books"""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade():
    op.create_table(
        "last_book_checks",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("shop_id", sa.Integer(), nullable=False),
        sa.Column("taken_at", sa.DateTime(), nullable=True),
        sa.Column("checked_at", sa.DateTime(), nullable=True),
        sa.Column("found", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["shop_id"], ["shops.id"], name=op.f("fk_last_book_checks_shop_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_last_book_checks")),
        sa.UniqueConstraint("shop_id", name=op.f("uq_last_book_checks_shop_id")),
    )
