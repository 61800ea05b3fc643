"""`shop import …`"""
