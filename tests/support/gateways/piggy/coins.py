from sqlalchemy.orm import Mapped

from shop.core.scope import ShopRecord


class Coins(ShopRecord):
    __tablename__ = "piggy_coins"

    reference: Mapped[str]
    amount: Mapped[int]
