"""Disputes, and waiting for a gateway"""

import sqlalchemy as sa
from alembic import op

revision = "0017"
down_revision = "0016"


def upgrade():
    op.create_table(
        "gateway_disputes",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("shop_id", sa.Integer(), nullable=False),
        sa.Column("attempt_id", sa.Integer(), nullable=False),
        sa.Column("order_id", sa.Integer(), nullable=False),
        sa.Column("reference", sa.Text(), nullable=False),
        sa.Column("amount", sa.BigInteger(), nullable=False),
        sa.Column(
            "status",
            sa.Enum(
                "warning", "open", "won", "lost", name="disputestatus", native_enum=False, length=32
            ),
            nullable=False,
        ),
        sa.Column("respond_by", sa.DateTime(), nullable=True),
        sa.Column("refund_uid", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["attempt_id"], ["gateway_attempts.id"], name=op.f("fk_gateway_disputes_attempt_id")
        ),
        sa.ForeignKeyConstraint(
            ["order_id"], ["orders.id"], name=op.f("fk_gateway_disputes_order_id")
        ),
        sa.ForeignKeyConstraint(
            ["shop_id"], ["shops.id"], name=op.f("fk_gateway_disputes_shop_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_gateway_disputes")),
        sa.UniqueConstraint(
            "attempt_id", "reference", name=op.f("uq_gateway_disputes_attempt_id_reference")
        ),
    )
    with op.batch_alter_table("gateway_disputes", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_gateway_disputes_order_id"), ["order_id"], unique=False
        )

    with op.batch_alter_table("gateway_attempts", schema=None) as batch_op:
        batch_op.add_column(
            sa.Column("unanswered", sa.Boolean(), server_default=sa.false(), nullable=False)
        )
        batch_op.add_column(sa.Column("watched_until", sa.DateTime(), nullable=True))

    with op.batch_alter_table("payment_methods", schema=None) as batch_op:
        batch_op.add_column(sa.Column("refused_call", sa.Text(), nullable=True))

    with op.batch_alter_table("subscriptions", schema=None) as batch_op:
        batch_op.add_column(sa.Column("kept_until", sa.DateTime(), nullable=True))
