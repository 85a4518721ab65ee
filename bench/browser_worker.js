// Runs one step of a workload in Chromium.
self.onmessage = async ({ data: { workload, name, options, api } }) => {
  try {
    const files = await (await import(`./drivers/${api}.js`)).open();
    self.postMessage({ figures: await (await import(`./workloads/${workload}.js`))[name](files, options) });
  } catch (error) {
    self.postMessage({ error: `${error.name}: ${error.message}` });
  }
};
