namespace Phynn.Runs;

internal enum SignalRole
{
    /// <summary>As the device got it. Each value is held over its step.</summary>
    Input,
    State,
    Output,
}

/// <summary>One quantity of a simulation against time, for a figure.</summary>
/// <param name="Role">What it is to the system.</param>
/// <param name="Name">As in the equations.</param>
/// <param name="Unit">Null if it has none.</param>
/// <param name="Elements">How many values it has at a time.</param>
/// <param name="First">The step or the instant of its first values, counted from t = 0.</param>
/// <param name="Values">[step][element].</param>
internal sealed record Signal(SignalRole Role, string Name, string? Unit, int Elements, long First, double[] Values)
{
    public int Length => Values.Length / Elements;
}
