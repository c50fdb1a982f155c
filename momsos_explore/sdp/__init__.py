"""The engine: build a moment program, reduce it, solve it through PICOS, check it, map it back."""
