namespace Phynn.Lab.Emulation;

/// <summary>Speaks as a Keysight Infiniium DSO91304A.</summary>
internal sealed class EmulatedInfiniium : EmulatedScope
{
    private const string Source = "CHANnel#";
    private const int Divisions = 8;
    private const int CodesOnScreen = 240;

    private readonly Setting<bool> headers;
    private readonly Setting<bool> shown;
    private readonly Setting<double> range;
    private readonly Setting<double> offset;
    private readonly Setting<double> rate;
    private readonly Setting<int> points;
    private readonly Setting<string> reference;
    private readonly Setting<double> position;
    private readonly Setting<int> triggerSource;
    private readonly Setting<double> level;
    private readonly Setting<string> slope;
    private readonly Setting<string> sweep;
    private readonly Setting<int> source;
    private readonly Setting<string> format;
    private readonly Setting<string> byteOrder;
    private readonly Setting<bool> streaming;
    private bool single;
    private bool armedEvent;
    private bool doneEvent;

    public EmulatedInfiniium(int memory, Action freeRun)
        : base("KEYSIGHT TECHNOLOGIES,DSO91304A", freeRun)
    {
        headers = Flag("SYSTem:HEADer");
        Ask(
            "SYSTem:ERRor?",
            request => request.Count > 0 && request.Is(0, "STRing") ? NextError() : NextError().Split(',')[0],
            1);

        shown = Flag("CHANnel#:DISPlay");
        OnReset(() => shown[1] = true);
        shown[1] = true;
        range = Number("CHANnel#:RANGe", 8, 0.008, 8);
        On("CHANnel#:SCALe", 1, request => range[request.Channel] = Limit(Divisions * request.Number(0), 0.008, 8));
        Ask("CHANnel#:SCALe?", request => Format(range[request.Channel] / Divisions));
        offset = Number("CHANnel#:OFFSet", 0, -4, 4);

        rate = Define(
            "ACQuire:SRATe[:ANALog]",
            40e9,
            request => Rung(Limit(request.Number(0), 1e3, 40e9), 40e9, 1, 1.25, 2, 2.5, 4, 5),
            Format);
        points = Define(
            "ACQuire:POINts[:ANALog]",
            1000,
            request => (int)Limit(request.Number(0), 16, memory),
            count => $"{count}");
        Choice("ACQuire:MODE", "RTIMe");
        Define("ACQuire:AVERage", false, request => NotEmulated(request, "averaging"), _ => "0");
        Define("ACQuire:INTerpolate", false, request => NotEmulated(request, "interpolation"), _ => "0");
        reference = Choice("TIMebase:REFerence", "CENTer", "LEFT", "RIGHt");
        position = Number("TIMebase:POSition", 0, -1, 1);

        Choice("TRIGger:MODE", "EDGE");
        triggerSource = Define(
            "TRIGger:EDGE:SOURce", 1, request => request.Source(0, Source, Channels), channel => $"CHAN{channel}");
        slope = Choice("TRIGger:EDGE:SLOPe", "POSitive", "NEGative");
        sweep = Choice("TRIGger:SWEep", "AUTO", "TRIGgered", "SINGle");
        level = State(0.0);
        On("TRIGger:LEVel", 2, request => level[request.Source(0, Source, Channels)] = Limit(request.Number(1), -4, 4));
        Ask("TRIGger:LEVel?", request => Format(level[request.Source(0, Source, Channels)]), 1);

        On("SINGle", 0, _ => Start(once: true));
        On("RUN", 0, _ => Start(once: false));
        On("STOP", 0, _ => IsAcquiring = false);
        Ask("AER?", _ => Poll(() => (IsReady || doneEvent) && Take(ref armedEvent)) ? "+1" : "+0");
        Ask("ADER?", _ => Poll(() => Take(ref doneEvent)) ? "+1" : "+0");

        source =
            Define("WAVeform:SOURce", 1, request => request.Source(0, Source, Channels), channel => $"CHAN{channel}");
        format = Choice("WAVeform:FORMat", "ASCii", "BYTE", "WORD");
        byteOrder = Choice("WAVeform:BYTeorder", "MSBFirst", "LSBFirst");
        streaming = Flag("WAVeform:STReaming");
        Choice("WAVeform:VIEW", "ALL", "MAIN");
        Ask("WAVeform:PREamble?", _ => string.Join(',', Preamble()));
        string[] fields =
            ["POINts", "COUNt", "XINCrement", "XORigin", "XREFerence", "YINCrement", "YORigin", "YREFerence"];
        foreach (var (index, field) in fields.Index())
        {
            Ask($"WAVeform:{field}?", _ => Preamble()[index + 2]);
        }

        On("WAVeform:DATA?", 0, SendRecord);
    }

    protected override bool RepeatsHeaders => headers.Value;

    protected override (int Channel, double Level, bool Rising, bool Automatic) Trigger =>
        (triggerSource.Value, level[triggerSource.Value], slope.Value == "POSitive", sweep.Value == "AUTO");

    public override Sweep NextSweep()
    {
        var before = reference.Value switch { "LEFT" => 0, "CENTer" => 0.5, _ => 1 };
        return new Sweep(
            position.Value - (before * points.Value / rate.Value),
            1 / rate.Value,
            points.Value,
            [.. Enumerable.Range(1, Channels).Select(channel => (range[channel] / CodesOnScreen, offset[channel]))]);
    }

    public override void Finish() => (IsAcquiring, doneEvent) = (!single, true);

    // The nearest value is set, and an error queued.
    protected override double Limit(double value, double low, double high)
    {
        if (value < low || value > high)
        {
            Report(ScpiError.OutOfRange($"{Format(low)} to {Format(high)}"));
        }

        return Math.Clamp(value, low, high);
    }

    private static bool NotEmulated(Request request, string what) =>
        request.Flag(0) ? throw ScpiError.Conflict($"{what} is not emulated") : false;

    private static bool Take(ref bool register)
    {
        (var value, register) = (register, false);
        return value;
    }

    private void Start(bool once)
    {
        (single, armedEvent) = (once, true);
        Arm();
    }

    private string[] Preamble()
    {
        var held = Held ?? NextSweep() with { Points = 0 };
        var (step, center) = held.Scales[source.Value - 1];
        var (code, increment) = format.Value switch { "ASCii" => (0, step), "BYTE" => (1, step), _ => (2, step / 256) };
        return
        [
            $"{code}", "1", $"{held.Points}", "1", Format(held.Spacing), Format(held.Start), "0",
            Format(increment), Format(center), "0",
            "1", Format(held.Points * held.Spacing), Format(held.Start), Format(step * CodesOnScreen), Format(center),
            "\"1 JAN 2000\"", "\"00:00:00:00\"", "\"DSO91304A:EMULATED\"", "0", "100", "2", "1", "1.3E+10", "0",
        ];
    }

    private void SendRecord(Request request)
    {
        var held = shown[source.Value]
            ? Held ?? throw ScpiError.NoData()
            : throw ScpiError.Conflict("the channel is off");
        var codes = Codes(source.Value, 0, held.Points);
        if (format.Value == "ASCii")
        {
            var (step, center) = held.Scales[source.Value - 1];
            request.Answer(string.Join(',', codes.ToArray().Select(code => Format((code * step) + center))));
            return;
        }

        var width = format.Value == "WORD" ? 2 : 1;
        if (streaming.Value)
        {
            request.Answer("#0");
        }
        else
        {
            request.AnswerBlockHeader(codes.Length * width);
        }

        // Points beyond the screen have codes of their own, both of which are large and positive.
        var (high, low) = width == 2 ? (32256, 31744) : (127 << 8, 126 << 8);
        const int Edge = CodesOnScreen / 2;
        int Word(int code) => code > Edge ? high : code < -Edge ? low : code << 8;
        Encode(request, codes, width, byteOrder.Value == "MSBFirst", Word);
    }
}
