using Phynn.Simulation;

namespace Phynn.Rules;

/// <summary>Turns a batch's traces and errors into gradients for the drive, the controls and the parameters.</summary>
internal abstract class Rule
{
    /// <summary>The states whose traces it reads.</summary>
    public abstract IReadOnlyList<string> States { get; }

    /// <summary>Why it cannot work from what a device records, or null if it can.</summary>
    public abstract string? Objection(Recording recording);

    /// <summary>Prepares to learn from this device.</summary>
    public abstract void Attach(IDevice device, Connection connection);

    public abstract void Update(int examples);
}
