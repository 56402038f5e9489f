namespace Phynn.Experiments;

/// <summary>A new value for one key, as typed on a command line.</summary>
/// <param name="Key">A full key such as "time.step", or a bare name such as "beta".</param>
/// <param name="Value">The value, with or without quotes.</param>
/// <param name="Origin">The option that gave it, for messages: "--set beta".</param>
internal sealed record Override(string Key, string Value, string Origin)
{
    /// <summary>Reads the KEY=VALUE that follows --set.</summary>
    public static Override Parse(string assignment)
    {
        var parts = assignment.Split('=', 2, StringSplitOptions.TrimEntries);
        return parts is [{ Length: > 0 } key, var value]
            ? new Override(key, value, $"--set {key}")
            : throw new InputException($"--set {assignment}: expected KEY=VALUE, as in --set beta=2.");
    }
}
