namespace Phynn.Lab.Emulation;

/// <summary>One of an instrument's settings, with a value for each channel.</summary>
internal sealed class Setting<T>(T start)
{
    private readonly Dictionary<int, T> values = [];

    /// <summary>The value of a setting that has no channel, or that of channel 1.</summary>
    public T Value
    {
        get => this[1];
        set => this[1] = value;
    }

    public T this[int channel]
    {
        get => values.GetValueOrDefault(channel, start);
        set => values[channel] = value;
    }

    public void Reset() => values.Clear();
}
