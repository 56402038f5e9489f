namespace Phynn;

/// <summary>Something the user supplied is wrong. The message gives the place, the cause and the remedy.</summary>
/// <param name="message">The place, the cause and the remedy.</param>
/// <param name="inner">The fault that revealed it, if any.</param>
public sealed class InputException(string message, Exception? inner = null) : Exception(message, inner);
