namespace Phynn.Lab.Drivers;

/// <summary>How an oscilloscope is wired, and the vertical scale that it should have.</summary>
/// <param name="Channel">The detector's channel.</param>
/// <param name="TriggerChannel">The channel of the generator's marker.</param>
/// <param name="TriggerLevel">Volts, on the marker's rising edge.</param>
/// <param name="Range">The volts from the bottom of the screen to its top. Null keeps the front panel's.</param>
/// <param name="Center">The volts at the middle of the screen. Null keeps the front panel's.</param>
internal sealed record ScopeWiring(
    int Channel = 1,
    int TriggerChannel = 2,
    double TriggerLevel = 0.15,
    double? Range = null,
    double? Center = null);

/// <summary>
/// An oscilloscope that takes single records. To add one, implement this and add a line to <see cref="DriverTable"/>.
/// </summary>
internal interface IOscilloscope
{
    /// <summary>
    /// Stops, and sets single real-time records that start at the trigger and never start without one.
    /// </summary>
    void Configure(ScopeWiring wiring);

    /// <summary>Asks for a sample rate, and returns the one that the oscilloscope chose.</summary>
    double SetRate(double rate);

    /// <summary>Asks for a record length, and returns the one granted, which is shorter if memory runs out.</summary>
    long SetLength(int points);

    /// <summary>Returns once the next trigger would be recorded.</summary>
    void Arm(CancellationToken cancellation);

    /// <summary>
    /// Waits for the record that follows <see cref="Arm"/>, which lasts <paramref name="seconds"/>, and reads it.
    /// </summary>
    void Read(ScopeRecord record, double seconds, CancellationToken cancellation);
}
