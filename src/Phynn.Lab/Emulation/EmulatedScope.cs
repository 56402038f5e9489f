using System.Buffers.Binary;
using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Phynn.Lab.Emulation;

/// <summary>The settings under which a record is taken.</summary>
/// <param name="Start">The time of the first point after the trigger.</param>
/// <param name="Spacing">The time between points.</param>
/// <param name="Points">How many.</param>
/// <param name="Scales">For each channel from 1: the volts of one code, and those of code zero.</param>
internal sealed record Sweep(
    double Start, double Spacing, int Points, IReadOnlyList<(double Step, double Center)> Scales);

/// <summary>
/// What the emulated oscilloscopes share: arming, triggering and an 8-bit record. The detector is wired to channel 1
/// and the generator's marker to channel 2.
/// </summary>
internal abstract class EmulatedScope : EmulatedInstrument
{
    public const int Channels = 4;

    private const int DetectorChannel = 1;
    private const int MarkerChannel = 2;

    private static readonly TimeSpan ArmingTime = TimeSpan.FromMilliseconds(20);

    private readonly Action freeRun;
    private sbyte[] detector = [];
    private Func<double, double> markerVolts = _ => 0;
    private long? armedAt;

    /// <param name="identity">The maker and the model.</param>
    /// <param name="freeRun">Takes a record without a trigger.</param>
    protected EmulatedScope(string identity, Action freeRun)
        : base(identity, Channels)
    {
        this.freeRun = freeRun;
        OnReset(() => (IsAcquiring, armedAt, Held) = (false, null, null));
    }

    /// <summary>A fault that waits for the record to be asked for.</summary>
    public Fault? Pending { get; set; }

    /// <summary>
    /// Whether a trigger would now be recorded. Arming takes a while, during which triggers are ignored.
    /// </summary>
    public bool IsReady => IsAcquiring && (armedAt is not { } time || Stopwatch.GetElapsedTime(time) > ArmingTime);

    protected bool IsAcquiring { get; set; }

    /// <summary>The settings of the record in memory, if there is one.</summary>
    protected Sweep? Held { get; private set; }

    protected abstract (int Channel, double Level, bool Rising, bool Automatic) Trigger { get; }

    /// <summary>When this playback triggers the oscilloscope, if it does.</summary>
    public double? TriggerTime(Playback playback) =>
        IsReady && Trigger.Channel == MarkerChannel ? playback.Edge(Trigger.Level, Trigger.Rising) : null;

    public abstract Sweep NextSweep();

    /// <summary>Starts a record, and returns the detector's codes for the caller to fill.</summary>
    /// <param name="sweep">The record's settings.</param>
    /// <param name="marker">The marker's volts at a time after the trigger.</param>
    public Memory<sbyte> Begin(Sweep sweep, Func<double, double> marker)
    {
        (Held, markerVolts) = (sweep, marker);
        detector = detector.Length >= sweep.Points ? detector : new sbyte[sweep.Points];
        return detector.AsMemory(0, sweep.Points);
    }

    /// <summary>Ends an acquisition.</summary>
    public abstract void Finish();

    protected void Arm() => (IsAcquiring, armedAt) = (true, Stopwatch.GetTimestamp());

    /// <summary>A client asks how the acquisition stands, and has then waited long enough for arming to end.</summary>
    protected T Poll<T>(Func<T> state)
    {
        if (IsReady && Trigger.Automatic)
        {
            freeRun();
        }

        (var answer, armedAt) = (state(), null);
        return answer;
    }

    /// <summary>The nearest rate that is not above the one asked for, or else the lowest.</summary>
    protected static double Rung(double rate, double fastest, params double[] mantissas) => Enumerable.Range(3, 9)
        .SelectMany(power => mantissas.Select(mantissa => mantissa * Math.Pow(10, power)))
        .LastOrDefault(rung => rung <= Math.Min(rate * 1.000001, fastest), mantissas[0] * 1e3);

    /// <summary>The codes that answer a request for a channel's record, after any pending fault.</summary>
    protected ReadOnlySpan<sbyte> Codes(int channel, int first, int count)
    {
        var sweep = Held ?? throw ScpiError.NoData();
        (var fault, Pending) = (Pending, null);
        LinkFault = fault switch
        {
            Fault.DroppedRecord => LinkFault.Drop,
            Fault.Silence => LinkFault.Silence,
            _ => LinkFault.None,
        };
        count = fault == Fault.ShortRecord ? count / 2 : count;
        if (channel == DetectorChannel)
        {
            return detector.AsSpan(first, count);
        }

        var (step, center) = sweep.Scales[channel - 1];
        var codes = new sbyte[count];
        for (var i = 0; i < count; i++)
        {
            var volts = channel == MarkerChannel ? markerVolts(sweep.Start + ((first + i) * sweep.Spacing)) : 0;
            codes[i] = (sbyte)Math.Clamp(Math.Round((volts - center) / step), -127, 127);
        }

        return codes;
    }

    /// <summary>
    /// Adds the codes to the reply as bytes or words. <paramref name="word"/> gives each code's word.
    /// </summary>
    protected static void Encode(
        Request request, ReadOnlySpan<sbyte> codes, int width, bool bigEndian, Func<int, int> word)
    {
        Span<short> table = stackalloc short[256];
        for (var code = -128; code < 128; code++)
        {
            var value = (short)word(code);
            table[(byte)code] = bigEndian || width == 1 ? BinaryPrimitives.ReverseEndianness(value) : value;
        }

        var bytes = request.AnswerBytes(codes.Length * width);
        var words = MemoryMarshal.Cast<byte, short>(bytes);
        for (var i = 0; width == 2 && i < codes.Length; i++)
        {
            words[i] = table[(byte)codes[i]];
        }

        for (var i = 0; width == 1 && i < codes.Length; i++)
        {
            bytes[i] = (byte)table[(byte)codes[i]];
        }
    }
}
