"""What customers and staff see, over HTTP alone, so that every release is asked alike."""

import csv
import io
from contextvars import Context

from bs4 import BeautifulSoup
from pypdf import PdfReader


def look(app, handed_out, view):
    """A view names a shop and a path, and may name whose `session` or `token` to send."""
    client, slug = app.test_client(), view["shop"]
    given, headers = handed_out[slug], {}
    if who := view.get("session"):
        client.set_cookie(f"tillside-{slug}", given["sessions"][who], path=f"/s/{slug}")
    if who := view.get("token"):
        headers["Authorization"] = f"Bearer {given['tokens'][who]}"
    response = Context().run(
        client.open,
        f"/s/{slug}{view['path']}",
        method="POST" if "body" in view else "GET",
        json=view.get("body"),
        headers=headers | view.get("headers", {}),
        follow_redirects=True,
        buffered=True,
    )
    if response.status_code >= 300 or "/account/sign-in" in response.request.path:
        return {"refused": f"{response.status_code} at {response.request.path}"}
    return _facts(response, view)


def _facts(response, view):
    if response.is_json:
        return {"json": response.json}
    if response.mimetype == "text/csv":
        text = io.StringIO(response.text.removeprefix("\ufeff"), newline="")
        return {"rows": list(csv.DictReader(text))}
    if response.mimetype == "application/pdf":
        pages = PdfReader(io.BytesIO(response.data)).pages
        return {"text": " ".join(word for page in pages for word in page.extract_text().split())}
    if response.mimetype.startswith("image/"):
        return {"bytes": len(response.data)}
    # Pages get redesigned, so only the figures and names that the view lists are looked for.
    text = " ".join(BeautifulSoup(response.text, "html.parser").get_text(" ").split())
    return {"shows": {words: words in text for words in view.get("shows", ())}}
