"""A shop's own mail service, host names that wait to be seen, operators and backups"""

import sqlalchemy as sa
from alembic import op

revision = "0016"
down_revision = "0015"


def upgrade():
    op.add_column("shops", sa.Column("mailing", sa.Text(), nullable=False, server_default="{}"))
    op.add_column("shops", sa.Column("wanted_host", sa.Text(), nullable=True))
    op.add_column(
        "users", sa.Column("is_operator", sa.Boolean(), nullable=False, server_default=sa.false())
    )
    op.create_table(
        "former_hosts",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("shop_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["shop_id"], ["shops.id"], name=op.f("fk_former_hosts_shop_id")),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_former_hosts")),
    )
    op.create_table(
        "backup_plan",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("keep", sa.Integer(), nullable=False),
        sa.Column("second_folder", sa.Text(), nullable=False),
        sa.Column("asked_at", sa.DateTime(), nullable=True),
        sa.Column("started_at", sa.DateTime(), nullable=True),
        sa.Column("finished_at", sa.DateTime(), nullable=True),
        sa.Column("trouble", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_backup_plan")),
    )
    # With several shops, nothing says whose the server is. `shop operator` does.
    op.execute(
        "UPDATE users SET is_operator = TRUE WHERE (SELECT count(*) FROM shops) = 1 AND id = "
        "(SELECT min(id) FROM users WHERE role = 'owner' AND password_hash IS NOT NULL)"
    )
