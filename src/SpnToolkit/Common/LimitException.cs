namespace SpnToolkit;

/// <summary>A limit was reached or the accuracy was not; the message says which and what to try. The command line exits with 3.</summary>
/// <param name="message">The limit, and what to try.</param>
public sealed class LimitException(string message) : Exception(message);
