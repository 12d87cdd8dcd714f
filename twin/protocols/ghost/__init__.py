"""What the ghost imaging protocols share (thesis chapter 2)."""
