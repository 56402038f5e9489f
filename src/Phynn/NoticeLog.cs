namespace Phynn;

/// <summary>Keeps each notice once, and passes it on if there is someone to hear it.</summary>
internal sealed class NoticeLog(IListener? listener) : IListener
{
    public List<string> Notices { get; } = [];

    public void Notice(string text)
    {
        if (!Notices.Contains(text))
        {
            Notices.Add(text);
            listener?.Notice(text);
        }
    }
}
