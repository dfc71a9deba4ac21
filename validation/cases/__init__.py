"""Accuracy against something independent. Each case yields its figures; the tests borrow their scenes."""
