namespace Phynn;

/// <summary>Hears what a task has to say while it works. It may be called from several threads at once.</summary>
public interface IListener
{
    /// <summary>Something that bears on the result, such as dropped rows or clipped values.</summary>
    /// <param name="text">One or two sentences.</param>
    void Notice(string text);

    /// <summary>What the task is doing now. Nothing is lost if this is ignored.</summary>
    /// <param name="text">One line.</param>
    void Status(string text)
    {
    }

    /// <summary>How far a long task has come. It is called often.</summary>
    /// <param name="share">From 0 to 1.</param>
    /// <param name="text">A few words, such as "3 of 12 runs".</param>
    void Progress(double share, string text)
    {
    }
}

/// <summary>The listener of a task that was given none: a notice must not go unheard.</summary>
internal sealed class StandardError : IListener
{
    public static IListener Listener { get; } = new StandardError();

    public void Notice(string text) => Console.Error.WriteLine($"note: {text}");
}
