using Phynn.Kernels;
using Phynn.Network;
using Phynn.Simulation;

namespace Phynn.Rules;

/// <summary>The true gradient: the costate starts from wᵀe, and is carried backward in time.</summary>
internal sealed class Adjoint(PhysicalNetwork network, Channels belief, Trained trained)
    : CompiledRule("The adjoint", network.Track, network.PassBack, belief, trained, Loops(network, belief, trained))
{
    private static List<Loop> Loops(PhysicalNetwork network, Channels belief, Trained trained) =>
        network.Channels.System.Outputs.FirstOrDefault(output => IndexOfOutput(belief, output.Name) < 0) is { } unknown
            ? throw new InputException(
                $"The adjoint needs equations for the output '{unknown.Name}', and [model] lacks its states. "
                + "Add their equations, or use DFA.")
            : new AdjointPass(belief, trained).Loops();
}
