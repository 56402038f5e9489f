using System.Runtime.InteropServices;
using Phynn.Lab.Scpi;
using static System.FormattableString;

namespace Phynn.Lab.Drivers;

/// <summary>Tektronix AWG70000 and AWG5200: channel 1, and its marker 1.</summary>
internal sealed class TektronixAwg(ScpiClient link, Identity identity) : IGenerator
{
    private const string Waveform = "\"phynn\"";

    // Marker 1 is bit 6 on the AWG70000 and bit 7 on the AWG5200. The other marker has no DAC bit and stays silent.
    private const byte MarkerBits = 0b1100_0000;

    private readonly bool isAwg5200 = identity.ModelIs("AWG52");
    private bool hasWaveform;

    public GeneratorLimits Limits => isAwg5200
        ? new([new(300, 5e9)], new(0.025, 0.75))
        : new([new(1.5e3, identity.ModelIs("AWG70001") ? 50e9 : 25e9)], new(0.25, 0.5));

    public GeneratorSetup Configure(double rate, double amplitude)
    {
        // An earlier run may have left its waveform. If it has not, deleting is an error, which *CLS drops.
        link.Query($":WLISt:WAVeform:DELete {Waveform};*OPC?");
        link.Write(
            "*CLS",
            Invariant($":CLOCk:SRATe {rate}"),
            $":SOURce1:DAC:RESolution {(isAwg5200 ? 15 : 9)}",
            isAwg5200 ? ":OUTPut1:PATH DCHB;:SOURce1:VOLTage:OFFSet 0" : ":OUTPut1:PATH DIRect",
            Invariant($":SOURce1:VOLTage {amplitude}"),
            ":SOURce1:RMODe TRIGgered",
            ":SOURce1:TINPut ATRigger");
        link.Query("*OPC?");
        link.CheckErrorQueue();
        return new GeneratorSetup(
            link.QueryNumber(":CLOCk:SRATe?"),
            link.QueryNumber(":SOURce1:VOLTage?"),
            (int)link.QueryNumber(":WLISt:WAVeform:GRANularity?"),
            (int)link.QueryNumber(":WLISt:WAVeform:LMINimum?"),
            (long)link.QueryNumber(":WLISt:WAVeform:LMAXimum?"));
    }

    public void Load(ReadOnlySpan<float> samples, CancellationToken cancellation)
    {
        link.Query(":AWGControl:STOP;*OPC?");
        if (hasWaveform)
        {
            link.Write($":WLISt:WAVeform:DELete {Waveform}");
        }

        link.Query($":WLISt:WAVeform:NEW {Waveform},{samples.Length};*OPC?");
        hasWaveform = true;
        link.WriteBlock($":WLISt:WAVeform:DATA {Waveform},0,{samples.Length},", samples, sizeof(float), Floats);
        link.WriteBlock($":WLISt:WAVeform:MARKer:DATA {Waveform},0,{samples.Length},", samples, 1, Markers);
        link.Query($":SOURce1:CASSet:WAVeform {Waveform};*OPC?");
        link.CheckErrorQueue();

        link.Write(":OUTPut1:STATe 1", ":AWGControl:RUN");
        link.CheckErrorQueue();
        link.Await(() => link.QueryNumber(":AWGControl:RSTate?") == 1, "did not get ready for a trigger", cancellation);
    }

    public void Fire()
    {
        link.Write(":TRIGger:IMMediate ATRigger");
        link.CheckErrorQueue();
    }

    public void SwitchOff()
    {
        link.Write(":OUTPut1:STATe 0", ":AWGControl:STOP");
        if (link.QueryNumber(":OUTPut1:STATe?") != 0)
        {
            throw link.Fault("kept its output on");
        }
    }

    private static void Floats(ReadOnlySpan<float> samples, int first, Span<byte> bytes) =>
        MemoryMarshal.AsBytes(samples).CopyTo(bytes);

    private static void Markers(ReadOnlySpan<float> samples, int first, Span<byte> bytes)
    {
        bytes.Clear();
        if (first == 0)
        {
            bytes[IGenerator.MarkerStart..IGenerator.MarkerEnd].Fill(MarkerBits);
        }
    }
}
