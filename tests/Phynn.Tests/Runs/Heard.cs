namespace Phynn.Tests.Runs;

/// <summary>Keeps the notices of a task.</summary>
internal sealed class Heard : List<string>, IListener
{
    public void Notice(string text) => Add(text);
}
