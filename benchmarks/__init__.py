"""Scripts that measure smokefill beside its peers. Run them on an idle machine."""
