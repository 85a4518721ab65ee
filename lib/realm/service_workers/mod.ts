// Service workers, as pages and the workers themselves see them.
export { PageWorkers, ServiceWorkerContainer } from "./container.ts";
export { ServiceWorker, ServiceWorkerRegistration } from "./mirrors.ts";
export { SERVICE_WORKER_EVENTS, ServiceWorkerScope } from "./scope.ts";
