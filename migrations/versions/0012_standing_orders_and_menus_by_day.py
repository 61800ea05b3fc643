"""Standing orders and menus by day"""

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"


def upgrade():
    op.create_table(
        "meal_days",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("shop_id", sa.Integer(), nullable=False),
        sa.Column("customer_id", sa.Integer(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column(
            "window",
            sa.Enum("lunch", "dinner", name="mealwindow", native_enum=False, length=32),
            nullable=False,
        ),
        sa.Column(
            "state",
            sa.Enum(
                "booked", "skipped", "away", "missed", name="daystate", native_enum=False, length=32
            ),
            nullable=False,
        ),
        sa.Column("order_id", sa.Integer(), nullable=True),
        sa.Column("variant_id", sa.Integer(), nullable=True),
        sa.Column("problem", sa.Text(), nullable=False),
        sa.Column("retry_at", sa.DateTime(), nullable=True),
        sa.Column("skipped_ids", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["customer_id"], ["users.id"], name=op.f("fk_meal_days_customer_id")
        ),
        sa.ForeignKeyConstraint(["order_id"], ["orders.id"], name=op.f("fk_meal_days_order_id")),
        sa.ForeignKeyConstraint(["shop_id"], ["shops.id"], name=op.f("fk_meal_days_shop_id")),
        sa.ForeignKeyConstraint(
            ["variant_id"], ["variants.id"], name=op.f("fk_meal_days_variant_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_meal_days")),
        sa.UniqueConstraint(
            "customer_id", "day", "window", name=op.f("uq_meal_days_customer_id_day_window")
        ),
        sa.UniqueConstraint("order_id", name=op.f("uq_meal_days_order_id")),
    )
    with op.batch_alter_table("meal_days", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_meal_days_shop_id_day"), ["shop_id", "day"], unique=False
        )

    op.create_table(
        "standing_orders",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("shop_id", sa.Integer(), nullable=False),
        sa.Column("uid", sa.String(length=24), nullable=False),
        sa.Column("customer_id", sa.Integer(), nullable=False),
        sa.Column("kitchen_id", sa.Integer(), nullable=False),
        sa.Column(
            "window",
            sa.Enum("lunch", "dinner", name="mealwindow", native_enum=False, length=32),
            nullable=False,
        ),
        sa.Column("weekday_bits", sa.Integer(), nullable=False),
        sa.Column("variant_id", sa.Integer(), nullable=True),
        sa.Column(
            "diet",
            sa.Enum("any", "veg", "non_veg", name="diet", native_enum=False, length=32),
            nullable=False,
        ),
        sa.Column("count", sa.Integer(), nullable=False),
        sa.Column("address", sa.Text(), nullable=False),
        sa.Column("phone", sa.Text(), nullable=False),
        sa.Column("note", sa.Text(), nullable=False),
        sa.Column("since", sa.DateTime(), nullable=False),
        sa.Column("told", sa.Text(), nullable=False),
        sa.Column("failing_since", sa.DateTime(), nullable=True),
        sa.CheckConstraint(
            "weekday_bits BETWEEN 1 AND 127 AND count > 0",
            name=op.f("ck_standing_orders_orders_something"),
        ),
        sa.ForeignKeyConstraint(
            ["customer_id"], ["users.id"], name=op.f("fk_standing_orders_customer_id")
        ),
        sa.ForeignKeyConstraint(
            ["kitchen_id"], ["kitchens.id"], name=op.f("fk_standing_orders_kitchen_id")
        ),
        sa.ForeignKeyConstraint(["shop_id"], ["shops.id"], name=op.f("fk_standing_orders_shop_id")),
        sa.ForeignKeyConstraint(
            ["variant_id"], ["variants.id"], name=op.f("fk_standing_orders_variant_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_standing_orders")),
        sa.UniqueConstraint("uid", name=op.f("uq_standing_orders_uid")),
    )
    with op.batch_alter_table("standing_orders", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_standing_orders_customer_id"), ["customer_id"], unique=False
        )
        batch_op.create_index(
            batch_op.f("ix_standing_orders_kitchen_id_window_id"),
            ["kitchen_id", "window", "id"],
            unique=False,
        )

    with op.batch_alter_table("kitchens", schema=None) as batch_op:
        batch_op.add_column(sa.Column("lunch_from", sa.Time(), nullable=True))
        batch_op.add_column(sa.Column("lunch_until", sa.Time(), nullable=True))
        batch_op.add_column(sa.Column("dinner_from", sa.Time(), nullable=True))
        batch_op.add_column(sa.Column("dinner_until", sa.Time(), nullable=True))
        batch_op.add_column(sa.Column("capacity", sa.Integer(), nullable=True))
        batch_op.add_column(
            sa.Column("closed_weekdays", sa.Text(), server_default="[]", nullable=False)
        )
        batch_op.add_column(sa.Column("closures", sa.Text(), server_default="[]", nullable=False))
        batch_op.add_column(sa.Column("servings", sa.Text(), server_default="[]", nullable=False))
        batch_op.add_column(sa.Column("plan_ids", sa.Text(), server_default="[]", nullable=False))

    with op.batch_alter_table("plans", schema=None) as batch_op:
        batch_op.add_column(
            sa.Column("free_delivery", sa.Boolean(), server_default=sa.false(), nullable=False)
        )

    with op.batch_alter_table("subscriptions", schema=None) as batch_op:
        batch_op.add_column(sa.Column("follows_id", sa.Integer(), nullable=True))
        batch_op.add_column(sa.Column("reminded_at", sa.DateTime(), nullable=True))
        batch_op.create_index(
            batch_op.f("ix_subscriptions_follows_id"), ["follows_id"], unique=False
        )
        batch_op.create_foreign_key(
            batch_op.f("fk_subscriptions_follows_id"), "subscriptions", ["follows_id"], ["id"]
        )

    # A renewal runs beside the plan that it follows.
    running = sa.text("kind = 'meal' AND status IN ('active', 'paused') AND follows_id IS NULL")
    op.drop_index("one_per_meal_plan", "subscriptions")
    op.create_index(
        "one_per_meal_plan",
        "subscriptions",
        ["customer_id", "plan_id"],
        unique=True,
        sqlite_where=running,
        postgresql_where=running,
    )
