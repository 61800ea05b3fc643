import pytest

from shop.accounts.roles import Role
from shop.catalog.translating import Translation, save_translations
from shop.jobs.delivery import deliver_due
from shop.shops import phrases
from shop.shops.pages import InfoPage
from tests.support.clothes import tee
from tests.support.shopping import change, change_shop, mail, new_user, save, variant


def fields(page):
    return {label.text.strip(): label["for"] for label in page.soup.select(".translation label")}


def translate(owner, query, words):
    known = fields(owner.get(f"/admin/languages?{query}"))
    return owner.press("Save", {known[source]: text for source, text in words.items()})


def test_a_product_is_read_found_and_bought_in_the_buyers_language(vita, visit):
    shirt, owner, buyer = tee(description_html="<p>Very <b>soft</b></p>"), visit("admin"), visit()
    words = {"Tee": "Hemd", "Colour": "Kleur", "Red": "Rood", "Very **soft**": "Heel **zacht**"}
    assert "Saved" in translate(owner, f"into=nl&product={shirt.id}", words)
    assert "Hemd" in buyer.get("/?lang=nl&q=rood hemden")
    page = buyer.get("/products/tee")
    assert "Size S" in page and "Kleur Rood" in page
    assert page.read(".prose strong") == "zacht"
    assert "Hemd S / Rood" in buyer.press("Nu kopen")
    details = {"name": "Ada", "email": "ada@example.com", "street": "Straat 1", "city": "Delft"}
    action = buyer.page.soup.select("form .button.main")[-1].text.split()[0]
    order = buyer.press(action, details)
    deliver_due()
    assert "Hemd S / Rood" in order and "Hemd S / Rood" in mail("order_placed")[0].body
    assert "Tee S / Red" in buyer.get(f"{order.path}?lang=en")
    assert "Hemd" not in owner.get("/admin/products?q=hemd").read(".listed")


@pytest.mark.parametrize(
    ("slug", "paths"),
    [
        ("vita", ["/", "/plans", "/pages/returns", "/products/vitamin-d3", "/checkout"]),
        ("tiffin", ["/", "/plans", "/meals", "/wallet"]),
        ("pocket", ["/", "/plans", "/membership"]),
    ],
)
def test_no_translated_text_is_left_in_the_original(install, visit, slug, paths):
    with install.shop(slug):
        save(InfoPage(slug="returns", title="Sending back", body="Within thirty days."))
        owner, customer, sources = visit("admin"), visit("customer"), set()
        topics = owner.get("/admin/languages?into=bn").soup.select(".chips + .chips a")
        for path in [*(each["href"] for each in topics), "/admin/languages?into=bn&page=2"]:
            if known := fields(owner.get(path)):
                owner.press("Save", dict.fromkeys(known.values(), "অনুবাদ"))
                sources |= set(known)
        if slug == "vita":
            customer.add("vitamin-d3")
        for path in paths:
            page = customer.get(f"{path}?lang=bn")
            assert "অনুবাদ" in page or path == "/wallet"
            # The name of India's tax number is no use of the shop's word for its tax.
            text = page.text.replace("GSTIN", "")
            assert [each for each in sources if each in text] == [], path


def test_a_reworded_text_falls_back_and_its_old_translation_is_offered(vita, visit):
    owner, tin = visit("admin"), variant("limited-tin").product
    translate(owner, f"into=nl&product={tin.id}", {"Limited Tin": "Blik", tin.summary: "Van staal"})
    change(tin, summary="Now made of glass.")
    assert "Blik Now made of glass." in visit().get("/products/limited-tin?lang=nl")
    owner.get(f"/admin/products/{tin.id}")
    assert "this was: Van staal" in owner.follow("no Nederlands translation: 2")
    field = fields(owner.page)["Now made of glass."]
    change(tin, summary="Now made of wood.")
    page = owner.press("Save", {field: "Van glas"})
    assert ("original was changed" in page, page.value(field)) == (True, "Van glas")


def test_two_translators_keep_each_others_work_and_a_long_line_is_refused(vita, visit):
    one, other = visit("admin"), visit("admin")
    known = fields(other.get("/admin/languages?into=nl&topic=categories"))
    translate(one, "into=nl&topic=categories", {"Oils": "Oliën"})
    assert "Saved" in other.press("Save", {known["Blends"]: "Mixen"})
    assert "Oliën Minerals Mixen" in visit().get("/?lang=nl")
    assert "at most 300" in other.press("Save", {known["Blends"]: "x" * 301})
    other.press("Save", {known["Blends"]: ""})
    assert "Oliën Minerals Blends" in visit().get("/?lang=nl")


@pytest.mark.parametrize("kept_in_memory", [5000, 1])
def test_a_missing_translation_falls_back_to_the_shops_language(
    vita, visit, monkeypatch, kept_in_memory
):
    monkeypatch.setattr(phrases, "_AT_ONCE", kept_in_memory)
    save_translations("nl", [Translation("Oils", "Oliën"), Translation("Blends", "Mix")], by=None)
    change_shop(language="nl")
    assert ["Oliën" in visit().get(f"/?lang={code}") for code in ("nl", "hi", "en")] == [1, 1, 0]


def test_only_an_owner_rewords_payment_instructions_or_chooses_languages(vita, visit):
    manager = visit(new_user(role=Role.MANAGER).email)
    assert "Offer these" not in manager.get("/admin/languages")
    assert manager.get("/admin/languages?topic=payment").status == 403


def test_a_shop_offers_the_languages_that_it_chooses(vita, visit):
    owner, dutch = visit("admin"), visit()
    dutch.get("/?lang=nl")
    owner.get("/admin/languages")
    owner.press("Offer these", language=["bn", "xx"])
    page = dutch.get("/", headers={"Accept-Language": "nl"})
    assert (page.soup.html["lang"], page.read("header .languages")) == ("en", "বাংলা")
    owner.press("Offer these", language=None)
    assert visit().get("/?lang=bn").soup.select(".languages") == []
