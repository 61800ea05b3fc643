"""The worker: delivers the outbox, and does what time makes due."""
