using System.Text.Json;

namespace Phynn.Testing;

/// <summary>How a command ended, and what it printed on standard output and standard error.</summary>
internal sealed record Outcome(int ExitCode, string Output, string Errors)
{
    /// <summary>The object that a successful command printed under --json.</summary>
    public JsonElement Json => JsonElement.Parse(Succeeded().Output);

    public Outcome Succeeded() => Ended(0, []);

    /// <summary>Asserts exit code 2, with a message that holds each of these texts.</summary>
    public Outcome Refused(params string[] texts) => Ended(2, texts);

    /// <summary>Asserts exit code 1, with a message that holds each of these texts.</summary>
    public Outcome Failed(params string[] texts) => Ended(1, texts);

    private Outcome Ended(int code, string[] texts)
    {
        Assert.True(ExitCode == code, $"exit code {ExitCode}, expected {code}\n{Errors}\n{Output}");
        Assert.False(Errors.Contains("a fault in Phynn itself", StringComparison.Ordinal), Errors);
        foreach (var text in texts)
        {
            Assert.True(Errors.Contains(text, StringComparison.Ordinal), $"expected '{text}' in:\n{Errors}");
        }

        return this;
    }
}
