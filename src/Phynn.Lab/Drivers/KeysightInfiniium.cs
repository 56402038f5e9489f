using Phynn.Lab.Scpi;
using static System.FormattableString;

namespace Phynn.Lab.Drivers;

/// <summary>Keysight Infiniium oscilloscopes.</summary>
internal sealed class KeysightInfiniium(ScpiClient link) : IOscilloscope
{
    private const string Preamble = ":WAVeform:PREamble?";

    // Beyond the top of the screen, these words are not voltages.
    private const short Hole = 31232;
    private const short ClippedLow = 31744;

    private double range;

    public void Configure(ScopeWiring wiring)
    {
        var channel = $"CHANnel{wiring.Channel}";
        var trigger = $"CHANnel{wiring.TriggerChannel}";
        link.Write("*CLS", ":SYSTem:HEADer OFF", ":STOP", $":{channel}:DISPlay ON");
        if (wiring.Range is { } volts)
        {
            link.Write(Invariant($":{channel}:RANGe {volts}"));
        }

        if (wiring.Center is { } center)
        {
            link.Write(Invariant($":{channel}:OFFSet {center}"));
        }

        link.Write(
            ":ACQuire:MODE RTIMe",
            ":ACQuire:AVERage OFF",
            ":ACQuire:INTerpolate OFF",
            ":TIMebase:REFerence LEFT",
            ":TIMebase:POSition 0",
            ":TRIGger:MODE EDGE",
            $":TRIGger:EDGE:SOURce {trigger}",
            ":TRIGger:EDGE:SLOPe POSitive",
            Invariant($":TRIGger:LEVel {trigger},{wiring.TriggerLevel}"),
            ":TRIGger:SWEep TRIGgered",
            $":WAVeform:SOURce {channel}",
            ":WAVeform:VIEW ALL",
            ":WAVeform:FORMat WORD",
            ":WAVeform:BYTeorder LSBFirst",
            ":WAVeform:STReaming OFF");
        CheckErrors();
        range = link.QueryNumber($":{channel}:RANGe?");
    }

    public double SetRate(double rate) => Request(":ACQuire:SRATe", rate);

    public long SetLength(int points) => (long)Request(":ACQuire:POINts", points);

    public void Arm(CancellationToken cancellation)
    {
        // Reading the armed and done registers clears them, so that neither speaks of an earlier record.
        link.Query(":STOP;*OPC?");
        link.Query(":AER?");
        link.Query(":ADER?");
        link.Write(":SINGle");
        link.Await(() => link.QueryNumber(":AER?") == 1, "did not arm", cancellation);
    }

    public void Read(ScopeRecord record, double seconds, CancellationToken cancellation)
    {
        link.Await(() => link.QueryNumber(":ADER?") == 1, ScopeRecord.MissedTrigger, cancellation, seconds);
        var fields = link.Query(Preamble).Split(',');
        double Field(int index) => link.Number(fields.ElementAtOrDefault(index) ?? "", Preamble);

        record.Spacing = Field(4);
        record.Start = Field(5) - (Field(6) * record.Spacing);
        record.Scale = Field(7);
        record.Offset = Field(8) - (Field(9) * record.Scale);
        record.LargestCode = (short)Math.Clamp(Math.Round(range / 2 / record.Scale) - 1, 0, short.MaxValue);
        record.Receive(link, ":WAVeform:DATA?", Field(2));
        CheckErrors();
        if (record.LargestCode < Hole && record.Codes.ContainsAnyInRange(Hole, short.MaxValue))
        {
            MoveToEdges(record.Codes, (short)(record.LargestCode + 1));
        }
    }

    private void MoveToEdges(Span<short> codes, short edge)
    {
        foreach (ref var code in codes)
        {
            code = code switch
            {
                Hole => throw link.Fault("sent a record with holes"),
                ClippedLow => (short)-edge,
                _ => Math.Min(code, edge),
            };
        }
    }

    // A value beyond the model's reach is an error, and sets the nearest one that it has.
    private double Request(string setting, double value)
    {
        link.Write(Invariant($"{setting} {value}"), "*CLS");
        return link.QueryNumber($"{setting}?");
    }

    private void CheckErrors() => link.CheckErrorQueue(":SYSTem:ERRor? STRing");
}
