namespace Phynn;

/// <summary>How an experiment is checked.</summary>
public sealed record CheckOptions
{
    /// <summary>The data that memory is reckoned for. By default, those that <c>[data]</c> names are loaded.</summary>
    public Dataset? Data { get; init; }

    /// <summary>The cores that memory is reckoned for: by default, all.</summary>
    public int? Threads { get; init; }

    /// <summary>
    /// Gets each section of the check as text, as soon as it is known. So the equations can be read even if a later
    /// part throws. <c>Console.WriteLine</c> prints what <c>phynn check</c> does.
    /// </summary>
    public Action<string>? Print { get; init; }

    /// <summary>Hears of chaos, a long step or a poor gradient. By default, notices go to standard error.</summary>
    public IListener? Listener { get; init; }
}
