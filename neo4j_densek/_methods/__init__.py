"""The published algorithms, each as its paper gives it. docs/methods.md lists every difference."""
