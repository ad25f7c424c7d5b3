"""One dispatch rule a file. The file's name is the rule's, and its `RULE` is a `Dispatcher`."""
