"""Harvests sources that change and fail by a seeded schedule, and checks what the broker then holds."""
