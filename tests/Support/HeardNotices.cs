using System.Collections.Concurrent;

namespace Phynn.Testing;

/// <summary>A listener that keeps the notices of a task.</summary>
internal sealed class HeardNotices : IListener
{
    public ConcurrentQueue<string> Notices { get; } = new();

    public void Notice(string text) => Notices.Enqueue(text);
}
