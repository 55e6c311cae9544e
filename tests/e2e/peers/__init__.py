"""Controllers of each kind that were written from the manual, and bugs to seed into them.

They share no code with railhil. docs/performance.md says what is measured with them.
"""
