"""The four runtimes. Each adds only its way of waiting and of moving bytes."""
