using System.Runtime.InteropServices;

namespace Phynn.Lab.Emulation;

/// <summary>Speaks as a Tektronix AWG70001B or AWG5202.</summary>
internal sealed class EmulatedTektronixAwg : EmulatedGenerator
{
    private readonly bool isAwg5200;
    private readonly int fullResolution;
    private readonly int granularity;
    private readonly int shortest;
    private readonly Setting<double> rate;
    private readonly Setting<double> amplitude;
    private readonly Setting<double> offset;
    private readonly Setting<double> resolution;
    private readonly Setting<string> mode;
    private readonly Setting<string> triggerInput;
    private readonly Setting<string> assigned;

    public EmulatedTektronixAwg(bool isAwg5200, int memory, Action<Playback> wire)
        : base(isAwg5200 ? "TEKTRONIX,AWG5202" : "TEKTRONIX,AWG70001B", isAwg5200 ? 2 : 1, memory, wire)
    {
        this.isAwg5200 = isAwg5200;
        KeepsReplies = true;
        (fullResolution, granularity, shortest) = isAwg5200 ? (16, 1, 2400) : (10, 2, 4800);
        rate = isAwg5200 ? Number("CLOCk:SRATe", 2.5e9, 298, 5e9) : Number("CLOCk:SRATe", 25e9, 1.49e3, 50e9);
        const string Voltage = "[SOURce#]:VOLTage[:LEVel][:IMMediate]";
        amplitude = Number($"{Voltage}[:AMPLitude]", 0.5, isAwg5200 ? 0.025 : 0.25, isAwg5200 ? 0.75 : 0.5);
        offset = isAwg5200 ? Number($"{Voltage}:OFFSet", 0, -2, 2) : State(0.0);
        resolution = Number("[SOURce#]:DAC:RESolution", fullResolution, isAwg5200 ? 12 : 8, fullResolution);
        mode = Choice("[SOURce#]:RMODe", "CONTinuous", "TRIGgered");
        triggerInput = Choice("[SOURce#]:TINPut", "ATRigger", "BTRigger");
        Choice("OUTPut#:PATH", isAwg5200 ? "DCHB" : "DIRect");

        assigned = State("");
        On("[SOURce#]:CASSet:WAVeform", 1, Assign);
        On("[SOURce#]:WAVeform", 1, Assign);
        Ask("[SOURce#]:CASSet?", request => $"\"{assigned[request.Channel]}\"");

        On("WLISt:WAVeform:NEW", 2, request => Create(request.Quoted(0), request.Whole(1, 1, memory)));
        On("WLISt:WAVeform:DELete", 1, Remove);
        On("WLISt:WAVeform:DATA", 4, StoreSamples);
        On("WLISt:WAVeform:MARKer:DATA", 4, StoreMarkers);
        Ask("WLISt:WAVeform:LENGth?", request => $"{Find(request.Quoted(0)).Samples.Length}", 1);
        Ask("WLISt:WAVeform:GRANularity?", _ => $"{granularity}");
        Ask("WLISt:WAVeform:LMINimum?", _ => $"{shortest}");
        Ask("WLISt:WAVeform:LMAXimum?", _ => $"{memory}");
        Ask("WLISt:SIZE?", _ => $"{Segments.Count}");
        Ask("WLISt:LIST?", _ => $"\"{string.Join(',', Segments.Keys)}\"");
        Ask("SYSTem:ERRor:COUNt?", _ => $"{Errors.Count}");

        On("AWGControl:RUN[:IMMediate]", 0, _ => Run());
        On("AWGControl:STOP[:IMMediate]", 0, _ => IsRunning = false);
        Ask("AWGControl:RSTate?", _ => !IsRunning ? "0" : mode.Value == "TRIGgered" ? "1" : "2");
        On(
            "TRIGger[:IMMediate]",
            1,
            request => Trigger(request.Count == 0 ? "ATRigger" : request.Choice(0, "ATRigger", "BTRigger")));
        On("*TRG", 0, _ => Trigger("ATRigger"));
    }

    private void Assign(Request request)
    {
        CheckLength(Find(request.Quoted(0)).Samples.Length, granularity, shortest);
        assigned[request.Channel] = request.Quoted(0);
    }

    private void Remove(Request request)
    {
        if (request.Is(0, "ALL"))
        {
            DeleteAll();
        }
        else
        {
            Delete(request.Quoted(0));
        }

        if (!Segments.ContainsKey(assigned.Value))
        {
            (assigned.Value, IsRunning) = ("", false);
        }
    }

    // The arguments are the name, then optionally the first sample and the count, then the block.
    private (Segment Segment, int First) Target(Request request, int bytesEach)
    {
        var segment = Find(request.Quoted(0));
        var first = request.Count > 2 ? request.Whole(1, 0, segment.Samples.Length) : 0;
        var (count, rest) = Math.DivRem(request.Block().Length, bytesEach);
        if (rest != 0 || (request.Count > 3 && request.Number(2) != count))
        {
            throw ScpiError.Block();
        }

        return count <= segment.Samples.Length - first ? (segment, first) : throw ScpiError.TooMuchData();
    }

    private void StoreSamples(Request request)
    {
        var (segment, first) = Target(request, sizeof(float));
        var samples = MemoryMarshal.Cast<byte, float>(request.Block());
        if (!Signal.IsWithin(samples, 1))
        {
            throw ScpiError.OutOfRange("samples run from -1 to 1");
        }

        samples.CopyTo(segment.Samples[first..]);
        Uploads++;
    }

    private void StoreMarkers(Request request)
    {
        var (segment, first) = Target(request, 1);
        var bytes = request.Block();
        var bit = isAwg5200 ? 1 << 7 : 1 << 6;
        for (var k = 0; k < bytes.Length; k++)
        {
            segment.Marker[first + k] = (bytes[k] & bit) != 0;
        }
    }

    private void Run()
    {
        IsRunning = assigned.Value.Length > 0 ? true : throw ScpiError.Conflict("no waveform is assigned");
        if (mode.Value == "CONTinuous")
        {
            PlayOnce();
        }
    }

    private void Trigger(string input)
    {
        if (IsRunning && mode.Value == "TRIGgered" && input == triggerInput.Value)
        {
            PlayOnce();
        }
    }

    // A marker takes one of the converter's bits.
    private void PlayOnce() => Play(
        Find(assigned.Value),
        rate.Value,
        amplitude.Value,
        offset.Value,
        IsOutputOn && resolution.Value < fullResolution ? new Interval(0, 1) : null);
}
