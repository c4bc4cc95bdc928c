"""What all verbs share: arguments, messages, progress and checks of outputs."""
