"""Alerts and features"""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade():
    op.create_table(
        "features_asked_for",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("shop_id", sa.Integer(), nullable=False),
        sa.Column(
            "feature",
            sa.Enum(
                "transfers",
                "coupons",
                "plans",
                "tiers",
                "meals",
                "apps",
                "webhooks",
                name="feature",
                native_enum=False,
                length=32,
            ),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(
            ["shop_id"], ["shops.id"], name=op.f("fk_features_asked_for_shop_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_features_asked_for")),
        sa.UniqueConstraint(
            "shop_id", "feature", name=op.f("uq_features_asked_for_shop_id_feature")
        ),
    )
    op.create_table(
        "alert_feeds",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("shop_id", sa.Integer(), nullable=False),
        sa.Column("user_id", sa.Integer(), nullable=False),
        sa.Column(
            "channel",
            sa.Enum("email", "webhook", "push", name="channel", native_enum=False, length=32),
            nullable=False,
        ),
        sa.Column("chosen", sa.Text(), nullable=True),
        sa.Column("event_id", sa.Integer(), nullable=False),
        sa.Column("problem_serial", sa.Integer(), nullable=False),
        sa.Column("sent_at", sa.DateTime(), nullable=True),
        sa.Column("pause_seconds", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["shop_id"], ["shops.id"], name=op.f("fk_alert_feeds_shop_id")),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name=op.f("fk_alert_feeds_user_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_alert_feeds")),
        sa.UniqueConstraint(
            "shop_id", "user_id", "channel", name=op.f("uq_alert_feeds_shop_id_user_id_channel")
        ),
    )
    op.create_table(
        "push_devices",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("shop_id", sa.Integer(), nullable=False),
        sa.Column("uid", sa.String(length=24), nullable=False),
        sa.Column("user_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("endpoint", sa.Text(), nullable=False),
        sa.Column("digest", sa.String(length=64), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("sealed_secret", sa.Text(), nullable=False),
        sa.Column("stamp", sa.Text(), nullable=False),
        sa.Column("sign_in", sa.String(length=64), nullable=False),
        sa.Column("last_error", sa.Text(), nullable=False),
        sa.Column("reached_at", sa.DateTime(), nullable=True),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["shop_id"], ["shops.id"], name=op.f("fk_push_devices_shop_id")),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name=op.f("fk_push_devices_user_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_push_devices")),
        sa.UniqueConstraint("shop_id", "digest", name=op.f("uq_push_devices_shop_id_digest")),
        sa.UniqueConstraint("uid", name=op.f("uq_push_devices_uid")),
    )
    with op.batch_alter_table("push_devices", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_push_devices_user_id"), ["user_id"], unique=False)

    with op.batch_alter_table("credits", schema=None) as batch_op:
        batch_op.create_index("credits_by_reason", ["shop_id", "status", "reason"], unique=False)

    with op.batch_alter_table("problems", schema=None) as batch_op:
        batch_op.add_column(sa.Column("serial", sa.Integer(), server_default="0", nullable=False))
        batch_op.add_column(sa.Column("seen_by_id", sa.Integer(), nullable=True))
        batch_op.create_foreign_key(
            batch_op.f("fk_problems_seen_by_id"), "users", ["seen_by_id"], ["id"]
        )

    with op.batch_alter_table("users", schema=None) as batch_op:
        batch_op.create_index("users_by_role", ["shop_id", "role"], unique=False)

    with op.batch_alter_table("variants", schema=None) as batch_op:
        batch_op.create_index("variants_by_stock", ["shop_id", "archived", "stock"], unique=False)
