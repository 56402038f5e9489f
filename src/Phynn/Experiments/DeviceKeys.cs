namespace Phynn.Experiments;

/// <summary>The rows of the key table for [device].</summary>
internal static class DeviceKeys
{
    private const int MostChannels = 8;
    private const double MostVolts = 1000;

    public static IReadOnlyList<Key> All { get; } =
    [
        Key.Choice("device.kind", "What plays the waveforms.", ["simulator", "bench", "program"]),
        Key.Whole("device.retries", "How often a failed batch is tried again.", 0, 100, 3),
        Key.Expression("device.timeout", "How long an instrument or a program may stay silent."),

        Key.Text("device.generator", "The waveform generator's VISA socket address."),
        Key.Text("device.scope", "The oscilloscope's VISA socket address."),
        Key.Number("device.volts_per_radian", "The generator's volts for each unit of the control.", -1e6, 1e6),
        Key.Number("device.max_volts", "The generator's output stays within plus and minus this.", 1e-3, MostVolts),
        Key.Expression("device.bias", "The control's value when the generator gives 0 V.", "0"),
        Key.Expression("device.gap", "The idle time before each example."),
        Key.Whole("device.averages", "How many plays of each batch are averaged.", 1, 65536, 1),
        Key.Expression("device.generator_rate", "The generator's sample rate."),
        Key.Expression("device.scope_rate", "The oscilloscope's lowest sample rate."),
        Key.Whole("device.scope_channel", "The detector's channel.", 1, MostChannels, 1),
        Key.Number("device.scope_range", "The volts from the bottom of the screen to its top.", 1e-4, MostVolts),
        Key.Number("device.scope_center", "The volts at the middle of the screen.", -MostVolts, MostVolts),
        Key.Whole("device.trigger_channel", "The channel of the generator's marker.", 1, MostChannels, 2),
        Key.Number("device.trigger_level", "The volts at which the marker triggers.", -MostVolts, MostVolts, 0.15),

        Key.Expression("device.calibration.latency", "How much later than the marker a response arrives."),
        Key.Number("device.calibration.gain", "The oscilloscope's volts for each unit of the output.", -1e12, 1e12),
        Key.Number("device.calibration.offset", "Its volts for an output of zero.", -MostVolts, MostVolts),
        Key.Expression("device.calibration.loop_delay", "The measured time once round the loop."),
        Key.Number("device.calibration.repeatability", "The measured correlation between repeats.", 0, 1),
        Key.Number("device.calibration.crosstalk", "How much of one example was measured in the next.", 0, 1),

        Key.Texts("device.command", "The lab's program and its arguments."),
        Key.File("device.folder", "Where the program runs."),
    ];
}
