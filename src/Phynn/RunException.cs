namespace Phynn;

/// <summary>A run that started well could not go on, as when an instrument stops answering.</summary>
/// <param name="message">What failed and when.</param>
/// <param name="inner">The fault that revealed it, if any.</param>
public class RunException(string message, Exception? inner = null) : Exception(message, inner);

/// <summary>A state or a trained value became NaN or infinite.</summary>
/// <param name="message">Which value, and when.</param>
/// <param name="inner">The fault that revealed it, if any.</param>
public sealed class DivergedException(string message, Exception? inner = null) : RunException(message, inner);
