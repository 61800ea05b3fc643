"""Search index, options and phrases"""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade():
    op.create_table(
        "phrases",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("shop_id", sa.Integer(), nullable=False),
        sa.Column("source_key", sa.Text(), nullable=False),
        sa.Column("language", sa.Text(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("place", sa.Text(), nullable=False),
        sa.Column("updated_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["shop_id"], ["shops.id"], name=op.f("fk_phrases_shop_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_phrases")),
        sa.UniqueConstraint(
            "shop_id", "source_key", "language", name=op.f("uq_phrases_shop_id_source_key_language")
        ),
    )
    with op.batch_alter_table("phrases", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_phrases_shop_id_place"), ["shop_id", "place"], unique=False
        )

    op.create_table(
        "word_spellings",
        sa.Column("shop_id", sa.Integer(), nullable=False),
        sa.Column(
            "spelling", sa.Text().with_variant(sa.Text(collation="C"), "postgresql"), nullable=False
        ),
        sa.Column(
            "word", sa.Text().with_variant(sa.Text(collation="C"), "postgresql"), nullable=False
        ),
        sa.ForeignKeyConstraint(["shop_id"], ["shops.id"], name=op.f("fk_word_spellings_shop_id")),
        sa.PrimaryKeyConstraint("shop_id", "spelling", "word", name=op.f("pk_word_spellings")),
    )
    op.create_table(
        "product_words",
        sa.Column("product_id", sa.Integer(), nullable=False),
        sa.Column(
            "word", sa.Text().with_variant(sa.Text(collation="C"), "postgresql"), nullable=False
        ),
        sa.Column("shop_id", sa.Integer(), nullable=False),
        sa.Column("in_title", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["product_id"],
            ["products.id"],
            name=op.f("fk_product_words_product_id"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(["shop_id"], ["shops.id"], name=op.f("fk_product_words_shop_id")),
        sa.PrimaryKeyConstraint("product_id", "word", name=op.f("pk_product_words")),
    )
    with op.batch_alter_table("product_words", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_product_words_shop_id_in_title_word_product_id"),
            ["shop_id", "in_title", "word", "product_id"],
            unique=False,
        )

    with op.batch_alter_table("picture_fetches", schema=None) as batch_op:
        batch_op.add_column(sa.Column("shows", sa.Text(), nullable=False, server_default="[]"))
        batch_op.add_column(sa.Column("picture", sa.Text(), nullable=True))

    with op.batch_alter_table("products", schema=None) as batch_op:
        batch_op.add_column(sa.Column("description_typed", sa.Text(), nullable=True))
        batch_op.add_column(
            sa.Column("option_order", sa.Text(), nullable=False, server_default="{}")
        )
        batch_op.add_column(
            sa.Column("lowest_price", sa.BigInteger(), nullable=False, server_default="0")
        )
        batch_op.drop_index(batch_op.f("products_on_sale"))
        batch_op.create_index(
            "products_on_sale", ["shop_id", "listing", "kitchen_id", "id"], unique=False
        )
        batch_op.create_index(
            "products_by_price",
            ["shop_id", "listing", "kitchen_id", "lowest_price", "id"],
            unique=False,
        )
        batch_op.create_index(
            "products_to_index",
            ["id"],
            unique=False,
            sqlite_where=sa.text("search_text = ''"),
            postgresql_where=sa.text("search_text = ''"),
        )

    with op.batch_alter_table("shops", schema=None) as batch_op:
        batch_op.add_column(sa.Column("other_languages", sa.Text(), nullable=True))
        batch_op.add_column(sa.Column("phrases_stamp", sa.Text(), nullable=True))

    # Once the tables are up to date, whatever has no search text is indexed.
    op.execute("UPDATE products SET search_text = ''")
