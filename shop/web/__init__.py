"""Pages and APIs: thin translations onto the use cases."""
