from enum import StrEnum


class Role(StrEnum):
    CUSTOMER = "customer"
    REVIEWER = "reviewer"
    MANAGER = "manager"
    OWNER = "owner"


class Permission(StrEnum):
    REVIEW_PAYMENTS = "review_payments"
    VIEW_ORDERS = "view_orders"
    MANAGE_ORDERS = "manage_orders"
    MANAGE_CATALOGUE = "manage_catalogue"
    MANAGE_CUSTOMERS = "manage_customers"
    VIEW_REPORTS = "view_reports"
    # Settings, staff, keys, the audit log and the mailbox, which holds password reset links.
    MANAGE_SHOP = "manage_shop"


PERMISSIONS: dict[Role, frozenset[Permission]] = {
    Role.CUSTOMER: frozenset(),
    Role.REVIEWER: frozenset({Permission.REVIEW_PAYMENTS, Permission.VIEW_ORDERS}),
    Role.MANAGER: frozenset(Permission) - {Permission.MANAGE_SHOP},
    Role.OWNER: frozenset(Permission),
}
