"""The scalability suite: its plan, its measurements, and what is made of them."""
