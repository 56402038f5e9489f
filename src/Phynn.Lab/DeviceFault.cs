namespace Phynn.Lab;

/// <summary>
/// One attempt to use a device failed. Nothing that it recorded is kept, and another attempt may succeed.
/// </summary>
internal sealed class DeviceFault(string message, Exception? inner = null) : Exception(message, inner)
{
    private const int LongestQuote = 200;

    /// <summary>What an instrument or a program said, made fit for one line of a message.</summary>
    public static string Quote(string text) =>
        $"'{string.Concat(text.Take(LongestQuote).Select(letter => char.IsControl(letter) ? '?' : letter))}"
        + (text.Length > LongestQuote ? "...'" : "'");
}
