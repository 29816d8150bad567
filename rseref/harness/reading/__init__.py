"""From the bytes of a file to named columns of numbers, with no digit lost and nothing guessed."""
