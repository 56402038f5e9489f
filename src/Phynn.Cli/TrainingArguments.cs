namespace Phynn.Cli;

/// <summary>The options that stand for the commonest keys of [training].</summary>
internal sealed class TrainingArguments : KeyArguments
{
    public TrainingArguments()
    {
        Add("--method", "training.method", "dfa|adjoint|elm", "The learning rule. [default: dfa]");
        Add("--epochs", "training.epochs", "N", "Passes over the training data. [default: enough to converge]");
        Add("--seed", "training.seed", "N", "Fixes every random number of training. [default: 0]");
    }
}
