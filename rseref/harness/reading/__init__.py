"""From a solver's output to its values, with no digit lost and nothing guessed."""
