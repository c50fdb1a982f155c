"""The classical moment problems, and minimization by the method of moments."""
