using System.CommandLine;

return new RootCommand("Trains physical systems to work as neural networks.").Parse(args).Invoke();
