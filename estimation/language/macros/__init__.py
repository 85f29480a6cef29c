"""The macro processor: `@#` directives and `@{}` substitutions."""
