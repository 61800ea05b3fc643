"""The languages that the storefront and its mail speak, by their own names."""

LANGUAGES = {"en": "English", "bn": "বাংলা", "hi": "हिन्दी", "nl": "Nederlands"}
